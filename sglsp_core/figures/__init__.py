"""One Plotly figure a module. Nothing here knows Streamlit."""

import warnings

# Showing or exporting a figure imports Kaleido, which warns that Plotly 5 cannot call it. We call it directly.
warnings.filterwarnings("ignore", r"\s*Warning: You have Plotly version")

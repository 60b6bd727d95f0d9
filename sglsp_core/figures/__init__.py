"""One Plotly figure a module. Nothing here knows Streamlit."""

import warnings

# Plotly 5 imports Kaleido to show a figure, and Kaleido then warns that Plotly cannot call it. Nothing here asks it to.
warnings.filterwarnings("ignore", r"\s*Warning: You have Plotly version")

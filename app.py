"""The dashboard. Start it with `streamlit run app.py`, or with `sglsp` once installed."""

from sglsp_core.dashboard.shell.router import run

run()

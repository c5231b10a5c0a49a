"""The script that Streamlit runs for every interaction."""

from hubline_dashboard.navigation import show

show()

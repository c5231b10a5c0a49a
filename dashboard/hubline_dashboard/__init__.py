"""The Streamlit dashboard and its map editor. Planning logic lives in `hubline`."""

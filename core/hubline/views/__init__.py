"""Maps (folium) and charts (Plotly), for the dashboard and for anyone's own pages."""

"""Results as Plotly figures. No figure carries more than a few thousand points."""

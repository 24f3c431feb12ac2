"""De novo motif discovery: learn di-PWMs from peaks."""

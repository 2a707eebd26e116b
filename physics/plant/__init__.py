"""The plant around the cyclones: the fan, the ducts, the emission basis and the cost."""

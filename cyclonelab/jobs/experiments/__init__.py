"""`doe`, `sheet` and `analyze`: designed experiments on the models or on measurements."""

"""Training the learned efficiency models, and scoring every model against measurements."""

"""`train`: choosing a way to a model from the data that there is."""

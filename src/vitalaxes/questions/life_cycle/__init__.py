"""What does the model look like? Its life cycle and its kernel, for a reader to check."""

"""Three exact engines that share the model and this protocol, and no solving logic."""

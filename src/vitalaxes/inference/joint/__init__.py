"""All vital rates in one Stan fit, with multivariate normal year effects."""

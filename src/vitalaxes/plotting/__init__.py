"""The one style, and the plots that several questions share."""

"""Report templates, styles and fonts."""

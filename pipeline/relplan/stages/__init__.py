"""The analyses, and the pipeline that runs them."""

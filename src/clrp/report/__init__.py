"""Tables, figures and pages, for studies and for single plans."""

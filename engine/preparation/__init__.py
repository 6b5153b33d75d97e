"""Item preparation: all the work that depends only on a text and its reference recordings."""

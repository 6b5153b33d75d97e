"""Routes and forms for assignments and the gradebook."""

"""Routes for the page that shows a teacher each scorer's evidence."""

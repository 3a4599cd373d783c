"""The one step that every model goes through: read a relation, fit, write back."""

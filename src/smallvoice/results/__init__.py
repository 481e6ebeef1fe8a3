"""The files of a decode directory, and the tables that gather their scores."""

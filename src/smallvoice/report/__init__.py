"""The page that shows a recipe's results."""

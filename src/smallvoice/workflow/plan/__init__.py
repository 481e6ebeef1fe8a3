"""The paths and the settings of a recipe's jobs, with a module for each topic of rules/."""

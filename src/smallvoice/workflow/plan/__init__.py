"""The files that a recipe makes, and what each is made from: a module for each topic of rules/. Rules only ask."""

"""Who may see an object: the rules, the steps before its content, and the middleware that enforces them."""

"""Plugin discovery, options and the services that plugins call."""

"""The site: settings, URLs, the command line, the server, the OPAC and the staff site."""

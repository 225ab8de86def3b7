"""A small library that our own code generates, with an object under each kind of restriction."""

"""The widgets from which the pages are put together."""

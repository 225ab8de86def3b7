"""The smallest Wagtail site that serves restricted documents and takes images. It runs in its own environment."""

"""IIIF: the Image, Presentation and Content Search APIs."""

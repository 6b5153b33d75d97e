"""Conversion of public corpora, in the layouts that their makers publish, into manifests."""

"""Any mixture of units: made from an instance, sorted into families, and priced on the device or on the host.

This is the one place that tells the kinds of unit apart.
"""

"""The driver that takes one instance, many, or a cluster's share from blocks to checked solutions."""

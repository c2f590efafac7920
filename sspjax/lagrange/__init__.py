"""The Lagrangian loops on the device, their tensors and pools; and on the host, the bound and its rounding up."""

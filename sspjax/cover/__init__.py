"""Internal. The host's MIPs: the set cover and the flow model behind the proof."""

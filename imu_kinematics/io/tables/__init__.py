"""Tables as devices, apps and people save them."""

"""The qbmove serial protocol and the devices on a bus."""

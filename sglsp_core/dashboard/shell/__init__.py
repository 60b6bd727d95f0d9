"""What every page stands on: navigation, state, links, data and shared work."""

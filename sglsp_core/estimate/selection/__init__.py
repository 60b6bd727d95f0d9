"""The rules that choose λ and α."""

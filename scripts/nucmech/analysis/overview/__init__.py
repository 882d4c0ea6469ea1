"""What does the whole run say? Its samples side by side, and its findings in words."""

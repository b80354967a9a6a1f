"""What the text formats share: decoding, comments, and weights to and from words."""

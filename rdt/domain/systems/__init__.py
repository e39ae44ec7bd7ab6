"""Systems: their structure as text, their components' data, and the verdict on them."""

"""What the sheets say, and whether it is met. Knows no Kafka, socket or clock."""

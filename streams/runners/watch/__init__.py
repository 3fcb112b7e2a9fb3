"""The whole product in one process, with no broker: for someone who follows a few towns."""

"""The description of a system: immutable components, the blocks that join them, and the model that holds both."""

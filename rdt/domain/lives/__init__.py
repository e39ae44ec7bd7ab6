"""The life models. Nothing outside this package asks for a model's name: it asks the model's `Family` for a trait."""

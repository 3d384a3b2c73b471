"""The model's equations, its rate curves and the one integrator. Internal to `modelcore`."""

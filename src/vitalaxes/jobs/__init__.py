"""The one kind of job, and the parts from which a question or a published study declares its own."""

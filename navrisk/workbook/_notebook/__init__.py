"""What a notebook declares and claims: its parameters and its ledger."""

"""The line that parts the guest's replies from whatever its interpreter printed on start-up."""

GREETING = b"xcheck guest"

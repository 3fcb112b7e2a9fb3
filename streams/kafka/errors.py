"""Kafka's errors, with what to do about them."""

from aiokafka import errors

_ACLS = "`kijun topics` prints the ACLs that each command needs"
_ADVICE: dict[type[errors.KafkaError], str] = {
    errors.TopicAuthorizationFailedError: _ACLS,
    errors.GroupAuthorizationFailedError: _ACLS,
    errors.ClusterAuthorizationFailedError: _ACLS,
    errors.MessageSizeTooLargeError: "the topic's max.message.bytes must be 1000000 or more",
    errors.InvalidTimestampError: "this machine's clock is probably wrong",
    errors.NotEnoughReplicasError: "fewer replicas are in sync than the topic's min.insync.replicas",
}


def explained(error: errors.KafkaError) -> str:
    advice = _ADVICE.get(type(error))
    return f"{error}; {advice}" if advice else str(error)

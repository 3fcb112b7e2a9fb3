import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** As a provider's: a few settings may be given, and no message is over Kafka's default size. */
public class RentedPolicy implements CreateTopicPolicy {
    private static final Set<String> EDITABLE = Set.of(
        "cleanup.policy", "max.message.bytes", "message.timestamp.type", "retention.ms", "retention.bytes");

    @Override
    public void validate(RequestMetadata topic) {
        if (topic.topic().startsWith("__")) {
            return;
        }
        if (!EDITABLE.containsAll(topic.configs().keySet())) {
            throw new PolicyViolationException("A setting is not editable on this plan");
        }
        if (Integer.parseInt(topic.configs().getOrDefault("max.message.bytes", "0")) > 1_000_000) {
            throw new PolicyViolationException("The message size is over this plan's limit");
        }
        if (topic.topic().startsWith("uncompacted") && topic.configs().containsKey("cleanup.policy")) {
            throw new PolicyViolationException("Compaction is not part of this plan");
        }
    }

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
}

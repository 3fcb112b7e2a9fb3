import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.FixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyProcessorContext;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/** The 12 h snowfall rule in Kafka Streams: at least once, with a cached store behind a changelog. */
public final class HeavySnow {
    static final int WINDOW_HOURS = 12;
    static final int HOLD_HOURS = 3;
    static final String STORE = "areas";
    static final ObjectMapper JSON =
            new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    record Area(String code, List<String> stations, double advisory, double warning) {}

    record Reading(String station, String time, @JsonProperty("snowfall_1h") Double snowfall) {}

    record Snowfall(String station, long hour, double cm) {}

    record Alert(String area, String hazard, long time, String level) {}

    /** A station's last hours, each in the slot of its hour of the window, so that a repeat changes nothing. */
    record Window(long[] hours, int[] mm) {
        double add(Snowfall snowfall) {
            int slot = (int) (snowfall.hour() % WINDOW_HOURS);
            hours[slot] = snowfall.hour();
            mm[slot] = (int) Math.round(snowfall.cm() * 10);
            int total = 0;
            for (int each = 0; each < WINDOW_HOURS; each++) {
                total += hours[each] > snowfall.hour() - WINDOW_HOURS ? mm[each] : 0;
            }
            return total / 10.0;
        }
    }

    static final class Memory {
        public Map<String, Window> windows = new HashMap<>();
        public long advisoryMet;
        public long warningMet;
        public String level = "none";
    }

    static final class Judge implements FixedKeyProcessor<String, Snowfall, Alert> {
        private final Map<String, Area> areas;
        private FixedKeyProcessorContext<String, Alert> context;
        private KeyValueStore<String, Memory> store;

        Judge(Map<String, Area> areas) {
            this.areas = areas;
        }

        @Override
        public void init(FixedKeyProcessorContext<String, Alert> context) {
            this.context = context;
            store = context.getStateStore(STORE);
        }

        @Override
        public void process(FixedKeyRecord<String, Snowfall> record) {
            Area area = areas.get(record.key());
            Memory stored = store.get(area.code());
            Memory memory = stored == null ? new Memory() : stored;
            long hour = record.value().hour();
            double total = memory.windows
                    .computeIfAbsent(
                            record.value().station(), id -> new Window(new long[WINDOW_HOURS], new int[WINDOW_HOURS]))
                    .add(record.value());
            memory.advisoryMet = total >= area.advisory() ? hour : memory.advisoryMet;
            memory.warningMet = total >= area.warning() ? hour : memory.warningMet;
            String level = hour - memory.warningMet <= HOLD_HOURS ? "warning"
                    : hour - memory.advisoryMet <= HOLD_HOURS ? "advisory" : "none";
            if (!level.equals(memory.level)) {
                memory.level = level;
                context.forward(record.withValue(new Alert(area.code(), "heavy_snow", hour * 3600, level)));
            }
            store.put(area.code(), memory);
        }
    }

    /** Arguments: the broker, the topics' prefix, the areas' file and a directory for state. */
    public static void main(String[] arguments) throws IOException {
        String prefix = arguments[1];
        Map<String, Area> areas = new HashMap<>();
        Map<String, List<String>> areasOfStation = new HashMap<>();
        for (Area area : JSON.readValue(new File(arguments[2]), Area[].class)) {
            areas.put(area.code(), area);
            area.stations().forEach(id -> areasOfStation.computeIfAbsent(id, k -> new ArrayList<>()).add(area.code()));
        }

        StreamsBuilder builder = new StreamsBuilder();
        builder.addStateStore(
                Stores.keyValueStoreBuilder(Stores.inMemoryKeyValueStore(STORE), Serdes.String(), json(Memory.class))
                        .withCachingEnabled());
        builder.stream(prefix + ".observations", Consumed.with(Serdes.String(), json(Reading[].class)))
                .flatMap((key, snapshot) -> snowfalls(snapshot, areasOfStation))
                .repartition(Repartitioned.with(Serdes.String(), json(Snowfall.class)).withName("by-area"))
                .processValues(() -> new Judge(areas), STORE)
                .to(prefix + ".alerts", Produced.with(Serdes.String(), json(Alert.class)));

        Properties settings = new Properties();
        settings.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, arguments[0]);
        settings.put(StreamsConfig.APPLICATION_ID_CONFIG, prefix + ".worker");
        settings.put(StreamsConfig.STATE_DIR_CONFIG, arguments[3]);
        settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.AT_LEAST_ONCE);
        settings.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 5000);
        settings.put(StreamsConfig.producerPrefix("batch.size"), 1 << 18);
        settings.put(StreamsConfig.producerPrefix("linger.ms"), 10);
        KafkaStreams streams = new KafkaStreams(builder.build(), settings);
        Runtime.getRuntime().addShutdownHook(new Thread(streams::close));
        streams.start();
    }

    /** One record for each area that a snow gauge serves. Five snapshots in six have none. */
    static List<KeyValue<String, Snowfall>> snowfalls(Reading[] snapshot, Map<String, List<String>> areasOfStation) {
        List<KeyValue<String, Snowfall>> found = new ArrayList<>();
        for (Reading reading : snapshot) {
            if (reading.snowfall() != null) {
                long hour = OffsetDateTime.parse(reading.time()).toEpochSecond() / 3600;
                Snowfall snowfall = new Snowfall(reading.station(), hour, reading.snowfall());
                for (String area : areasOfStation.getOrDefault(reading.station(), List.of())) {
                    found.add(KeyValue.pair(area, snowfall));
                }
            }
        }
        return found;
    }

    static <T> Serde<T> json(Class<T> type) {
        return Serdes.serdeFrom(
                (topic, value) -> {
                    try {
                        return JSON.writeValueAsBytes(value);
                    } catch (IOException error) {
                        throw new UncheckedIOException(error);
                    }
                },
                (topic, bytes) -> {
                    try {
                        return bytes == null ? null : JSON.readValue(bytes, type);
                    } catch (IOException error) {
                        throw new UncheckedIOException(error);
                    }
                });
    }
}

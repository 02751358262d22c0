import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.ErrorInfo;
import dev.fixdec.v1.AddRequest;
import dev.fixdec.v1.Column;
import dev.fixdec.v1.DecimalServiceGrpc;
import dev.fixdec.v1.DivRequest;
import dev.fixdec.v1.EvaluateSheetRequest;
import dev.fixdec.v1.MulRequest;
import dev.fixdec.v1.Rounding;
import io.grpc.ManagedChannelBuilder;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Calls fixdec from Java. Usage: java Example [HOST:PORT] */
public class Example {
  static final Map<String, ?> RETRY_POLICY = Map.of(
      "maxAttempts", 5.0, "initialBackoff", "0.05s", "maxBackoff", "1s", "backoffMultiplier", 2.0,
      "retryableStatusCodes", List.of("UNAVAILABLE"));
  static final Map<String, ?> SERVICE_CONFIG = Map.of(
      "loadBalancingConfig", List.of(Map.of("round_robin", Map.of())),
      "methodConfig", List.of(Map.of(
          "name", List.of(Map.of("service", DecimalServiceGrpc.SERVICE_NAME)),
          "retryPolicy", RETRY_POLICY)));

  /** The service's name for a failure, or "" if it gave none. */
  static String reason(StatusRuntimeException failure) throws InvalidProtocolBufferException {
    for (Any detail : StatusProto.fromThrowable(failure).getDetailsList()) {
      if (detail.is(ErrorInfo.class)) {
        return detail.unpack(ErrorInfo.class).getReason();
      }
    }
    return "";
  }

  static Column column(String... values) {
    return Column.newBuilder().addAllValues(List.of(values)).build();
  }

  public static void main(String[] args) throws IOException {
    var channel = ManagedChannelBuilder.forTarget(args.length > 0 ? args[0] : "127.0.0.1:50051")
        .usePlaintext()
        .defaultServiceConfig(SERVICE_CONFIG)
        .enableRetry()
        // A request that is larger than the retry buffer is never retried.
        .perRpcBufferLimit(64 << 20)
        .retryBufferSize(256 << 20)
        .keepAliveTime(10, TimeUnit.SECONDS)
        .keepAliveTimeout(10, TimeUnit.SECONDS)
        .keepAliveWithoutCalls(true)
        .maxInboundMessageSize(64 << 20)
        .build();
    // A deadline is a moment, not a duration: a long-lived program sets one for each call.
    var client = DecimalServiceGrpc.newBlockingStub(channel).withDeadlineAfter(1, TimeUnit.MINUTES);

    var price = new BigDecimal("19.99");
    var rate = new BigDecimal("0.19");
    var product = client.mul(MulRequest.newBuilder()
        .setA(price.toString())
        .setB(rate.toString())
        .setScale(2)
        .setRounding(Rounding.ROUNDING_HALF_UP)
        .build());
    var tax = new BigDecimal(product.getResult());
    System.out.println("tax: " + tax.toPlainString() + " inexact: " + product.getInexact());

    var invoice = client.evaluateSheet(EvaluateSheetRequest.newBuilder()
        .setSheet(Files.readString(Path.of("invoice.sheet")))
        .putColumns("qty", column("3", "0.5", "12"))
        .putColumns("price", column("19.99", "8.49", "0.355"))
        .putColumns("rate", column("19", "7", "19"))
        .setRounding(Rounding.ROUNDING_HALF_UP)
        .build());
    var vat = String.join(" ", invoice.getGroupsOrThrow("vat").getValuesList());
    System.out.println("vat: " + vat + " total: " + invoice.getValuesOrThrow("total"));

    try {
      client.div(DivRequest.newBuilder().setA("1").setB("0").build());
    } catch (StatusRuntimeException failure) {
      System.out.println("reason: " + reason(failure));
    }

    // This request is past the default retry buffer, and its answer past the default limit of 4 MiB.
    var sum = client.add(AddRequest.newBuilder().setA("9".repeat(5_000_000)).setB("1").build());
    System.out.println("digits: " + sum.getResult().length());
    channel.shutdown();
  }
}

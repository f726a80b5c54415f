import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Random;

/** Multiplies, divides, exponentiates and prints large numbers. */
public class BigInteger {
    private static java.math.BigInteger product(int low, int high) {
        if (low == high) {
            return java.math.BigInteger.valueOf(low);
        }
        int middle = (low + high) / 2;
        return product(low, middle).multiply(product(middle + 1, high));
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            Random random = new Random(seed);
            var factorial = product(1, 4000 + seed % 100);
            var modulus = new java.math.BigInteger(1024, random).setBit(0);
            var power = factorial.modPow(new java.math.BigInteger(1024, random), modulus);
            var quotient = factorial.divideAndRemainder(modulus.pow(11));
            String digits = factorial.toString();
            BigDecimal root = BigDecimal.valueOf(seed + 1).sqrt(new MathContext(400));
            return digits.hashCode() + " " + new java.math.BigInteger(digits).equals(factorial) + " "
                + power.hashCode() + " " + quotient[0].bitCount() + " " + quotient[1].gcd(power) + " "
                + modulus.sqrt().hashCode() + " " + root.toPlainString().hashCode();
        });
    }
}

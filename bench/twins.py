"""Our models in idiomatic PyTorch: the peer for speed, and the oracle for results.

Parameters have the names that batteryrul gives them, so that its weights load here.
"""

import math
from typing import Any

import torch
import torch.nn.functional as F
from torch import Tensor, nn

Options = dict[str, Any]


class Attention(nn.Module):
    def __init__(self, width: int, heads: int, head_width: int, causal: bool) -> None:
        super().__init__()
        self.heads, self.causal = heads, causal
        self.qkv = nn.Linear(width, 3 * heads * head_width)
        self.output = nn.Linear(heads * head_width, width)

    def forward(self, x: Tensor, last_only: bool = False, qkv: Tensor | None = None) -> Tensor:
        if x.shape[1] == 1:  # A lone token attends to itself, so only its value matters.
            inner = self.output.in_features
            return self.output(F.linear(x, self.qkv.weight[-inner:], self.qkv.bias[-inner:]))
        qkv = self.qkv(x) if qkv is None else qkv
        q, k, v = qkv.unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        if last_only:
            mixed = F.scaled_dot_product_attention(q[:, :, -1:], k, v)
        else:
            mixed = F.scaled_dot_product_attention(q, k, v, is_causal=self.causal)
        return self.output(mixed.transpose(1, 2).flatten(2))


class FeedForward(nn.Module):
    def __init__(self, width: int, hidden: int, out: int, gelu: bool = False) -> None:
        super().__init__()
        self.in_layer = nn.Linear(width, hidden)
        self.activation = nn.GELU() if gelu else nn.ReLU()
        self.out_layer = nn.Linear(hidden, out)

    def forward(self, x: Tensor) -> Tensor:
        return self.out_layer(self.activation(self.in_layer(x)))


class EncoderLayer(nn.Module):
    def __init__(self, o: Options, width: int, head_width: int, causal: bool) -> None:
        super().__init__()
        self.attention = Attention(width, o["heads"], head_width, causal)
        self.attention_norm = nn.LayerNorm(width)
        self.feed_forward = FeedForward(width, o["d_ff"], width)
        self.feed_forward_norm = nn.LayerNorm(width)
        self.dropout = nn.Dropout(o["dropout"])
        self.last_only = False

    def forward(self, x: Tensor, qkv: Tensor | None = None) -> Tensor:
        mixed = self.dropout(self.attention(x, self.last_only, qkv))
        x = self.attention_norm((x[:, -1:] if self.last_only else x) + mixed)
        return self.feed_forward_norm(x + self.dropout(self.feed_forward(x)))


def encoder(o: Options, features: int = 0, causal: bool = False) -> nn.Sequential:
    """With `features`, the layers and each of their heads are that wide."""
    width, head_width = (features, features) if features else (o["width"], o["width"] // o["heads"])
    return nn.Sequential(*(EncoderLayer(o, width, head_width, causal) for _ in range(o["layers"])))


def encode_few_inputs(
    layers: nn.Sequential, inputs: Tensor, weight: Tensor, offsets: Tensor
) -> Tensor:
    """Of tokens that are a linear map of `inputs`, which the first layer's maps then act on."""
    first, *others = layers
    qkv = first.attention.qkv
    x = first(
        F.linear(inputs, weight) + offsets, F.linear(inputs, qkv.weight @ weight) + qkv(offsets)
    )
    for layer in others:
        x = layer(x)
    return x


class Positions(nn.Module):
    def __init__(self, time: int, width: int) -> None:
        super().__init__()
        rates = torch.exp(torch.arange(0, width, 2) * (-math.log(10000) / width))
        angles = torch.arange(time)[:, None] * rates
        self.table = nn.Buffer(
            torch.stack([angles.sin(), angles.cos()], 2).flatten(1), persistent=False
        )

    def forward(self, x: Tensor) -> Tensor:
        return x + self.table


def convolve_causally(convolution: nn.Conv1d, x: Tensor) -> Tensor:
    reach = (convolution.kernel_size[0] - 1) * convolution.dilation[0]
    return convolution(F.pad(x.transpose(1, 2), (reach, 0))).transpose(1, 2)


class Twin(nn.Module):
    """Maps [batch, window, features] to [batch, horizon], and a term to add to the loss."""

    def __init__(self, o: Options, window: int, features: int, horizon: int) -> None:
        super().__init__()
        self.o = o
        self.build(o, window, features, horizon)
        self.skip = nn.Linear(window * features, horizon) if o["skip"] else None
        self.start = nn.Linear(horizon, horizon) if o["zero_start"] else None
        if self.skip and o["skip_alpha"]:
            self.skip.requires_grad_(False)

    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        raise NotImplementedError

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        raise NotImplementedError

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        prediction, penalty = self.compute(x)
        prediction = self.start(prediction) if self.start else prediction
        return prediction + self.skip(x.flatten(1)) if self.skip else prediction, penalty


class EncoderOnly(Twin):
    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.encoder = encoder(o, features)
        self.output = nn.Linear(window * features, horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        return self.output(self.encoder(x).flatten(1)), None


class CnnTransformer(Twin):
    """As published: the pooled features are repeated into equal tokens."""

    shortcut = False

    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.convolution = nn.Conv1d(features, o["width"], o["kernel"], padding="same")
        self.encoder = encoder(o)
        self.output = nn.Linear(o["width"], horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        pooled = self.convolution(x.transpose(1, 2)).relu().mean(2)[:, None]
        tokens = pooled if self.shortcut else pooled.expand(-1, x.shape[1], -1)
        return self.output(self.encoder(tokens).mean(1)), None


class OneTokenCnnTransformer(CnnTransformer):
    shortcut = True


class SimSiam(Twin):
    """The stage with labels, which is most of the training."""

    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.encoder = encoder(o, features)
        self.head = FeedForward(window * features, o["head_width"], horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        return self.head(self.encoder(x).flatten(1)), None


class Convtrans(Twin):
    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.coder = FeedForward(window * features, o["dae_width"], window * features)
        self.places = nn.Buffer(torch.arange(window)[None, :, None] / window, persistent=False)
        self.convolution = nn.Conv1d(features + 1, o["width"], o["kernel"])
        self.positions = Positions(window, o["width"])
        self.encoder = encoder(o, causal=True)
        self.token_output = nn.Linear(o["width"], 1)
        self.output = nn.Linear(window, horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        seen = x
        if self.training:
            seen = (x + self.o["dae_sigma"] * torch.randn_like(x)) * (
                torch.rand_like(x) >= self.o["dae_mask_rate"]
            )
        rebuilt = self.coder(seen.flatten(1)).view_as(x)
        channels = torch.cat([rebuilt, self.places.expand(len(x), -1, -1)], 2)
        taps = self.o["kernel"]
        tokens = encode_few_inputs(
            self.encoder,
            F.pad(channels, (0, 0, taps - 1, 0)).unfold(1, taps, 1).flatten(2),
            self.convolution.weight.flatten(1),
            self.positions(self.convolution.bias),
        )
        weights = (
            self.coder.in_layer.weight.square().sum() + self.coder.out_layer.weight.square().sum()
        )
        penalty = self.o["dae_weight"] * F.mse_loss(rebuilt, x) + self.o["dae_l2"] * weights
        return self.output(self.token_output(tokens).flatten(1)), penalty


class EmbeddedEncoder(nn.Module):
    def __init__(self, o: Options, window: int, features: int, causal: bool) -> None:
        super().__init__()
        self.embedding = nn.Linear(features, o["width"])
        self.positions = Positions(window, o["width"])
        self.layers = encoder(o, causal=causal)

    def forward(self, x: Tensor) -> Tensor:
        offsets = self.positions(self.embedding.bias)
        return encode_few_inputs(self.layers, x, self.embedding.weight, offsets)


class PartialCharging(Twin):
    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.encoder = EmbeddedEncoder(o, window, features, causal=False)
        self.encoder.layers[-1].last_only = True
        self.output = nn.Linear(o["width"], horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        return self.output(self.encoder(x)[:, -1]), None


class WaveletTransformer(Twin):
    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        self.encoder = EmbeddedEncoder(o, window, features, causal=True)
        self.output = nn.Linear(window * o["width"], horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        return self.output(self.encoder(x).flatten(1)), None


class TfRulNet(Twin):
    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        width = o["width"]
        scales = zip(o["kernels"], o["dilations"], strict=True)
        self.branches = nn.ModuleList(nn.Conv1d(features, width, k, dilation=d) for k, d in scales)
        self.mix = nn.Linear(len(self.branches) * width, width)
        self.projection = nn.Linear(width, width)
        self.masks = nn.Parameter(torch.zeros(3 * o["heads"], width // o["heads"]))
        bands = torch.bucketize(
            2 * torch.fft.rfftfreq(window), torch.tensor(o["band_edges"]), right=True
        )
        self.band_of_bin = nn.Buffer(bands, persistent=False)
        self.norm = nn.LayerNorm(width)
        self.time_gate = nn.Linear(width, width)
        self.frequency_gate = nn.Linear(width, width)
        self.dropout = nn.Dropout(o["dropout"])
        self.head = FeedForward(width, o["d_ff"], horizon, gelu=True)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        time = self.mix(torch.cat([F.gelu(convolve_causally(b, x)) for b in self.branches], 2))
        gains = self.masks.view(3, -1).sigmoid()[self.band_of_bin]
        filtered = torch.fft.irfft(
            torch.fft.rfft(self.projection(time), dim=1) * gains, x.shape[1], dim=1
        )
        frequency = self.norm(time + self.dropout(filtered))
        fused = time[:, -1] * self.time_gate(frequency.mean(1)).sigmoid()
        fused = fused + frequency[:, -1] * self.frequency_gate(time.mean(1)).sigmoid()
        return self.head(self.dropout(fused)), None


class Lstm(Twin):
    layer: Any = nn.LSTM

    def build(self, o: Options, window: int, features: int, horizon: int) -> None:
        filters = o.get("filters", 0)
        self.convolution = (
            nn.Conv1d(features, filters, o["kernel"], padding="same") if filters else None
        )
        self.recurrent = self.layer(filters or features, o["width"], o["layers"], batch_first=True)
        self.output = nn.Linear(o["width"], horizon)

    def compute(self, x: Tensor) -> tuple[Tensor, Tensor | None]:
        if self.convolution:
            x = self.convolution(x.transpose(1, 2)).relu().transpose(1, 2)
        return self.output(self.recurrent(x)[0][:, -1]), None


class Gru(Lstm):
    layer = nn.GRU


TWINS: dict[str, type[Twin]] = {
    "encoder": EncoderOnly,
    "cnn_transformer": CnnTransformer,
    "cnn_transformer_one_token": OneTokenCnnTransformer,
    "simsiam": SimSiam,
    "convtrans": Convtrans,
    "partial_charging": PartialCharging,
    "tf_rulnet": TfRulNet,
    "wavelet_transformer": WaveletTransformer,
    "lstm": Lstm,
    "gru": Gru,
    "cnn_lstm": Lstm,
}

BLOCK_PREFIXES = {
    "autoencoder.": "",
    "mstc.branch": "branches.",
    "mstc.": "",
    "mhsi.bands.": "",
    "mhsi.": "",
    "cgf.": "",
}


def translate(ours: dict[str, Tensor], twin: Twin) -> dict[str, Tensor]:
    """batteryrul's weights or gradients, by the names and in the layouts of the twin's."""
    renamed = {}
    for name, tensor in ours.items():
        prefix = next((p for p in BLOCK_PREFIXES if name.startswith(p)), "")
        renamed[BLOCK_PREFIXES.get(prefix, "") + name[len(prefix) :]] = tensor
    result = {}
    for name, parameter in twin.named_parameters():
        if ".qkv." in name:
            parts = [renamed[name.replace("qkv", part)] for part in ("query_key", "value")]
            result[name] = torch.cat(parts)
        elif name not in renamed and not parameter.requires_grad:
            continue
        elif parameter.dim() == 3:
            result[name] = renamed[name].unflatten(1, (parameter.shape[2], -1)).transpose(1, 2)
        else:
            result[name] = renamed[name]
    return result
